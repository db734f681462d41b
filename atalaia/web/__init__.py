"""All of HTTP: the API, the pages and the server."""
