-- A site's address, and whether it tests and is open to the public.

SELECT 1;
