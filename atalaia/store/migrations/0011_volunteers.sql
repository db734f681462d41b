-- Enrolments that came in a burst from one source.

SELECT 1;
