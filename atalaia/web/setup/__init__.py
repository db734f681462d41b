"""The pages that set up a city, which are all that is served until there is one."""
