-- The weekly picture.
SELECT 1;
