-- name: compare_new_cases
-- The people whom a load would add, beside the stored ones whom it does not give, in the weeks
-- that have both. Places are not compared, because one export may have addresses that another lacks.
WITH fresh AS MATERIALIZED (
    SELECT day, notified_on, syndrome, sum(cases + negatives) AS people
    FROM given WHERE NOT is_held GROUP BY 1, 2, 3
), held AS (
    SELECT day, notified_on, syndrome, sum(cases + negatives) AS people FROM official_case
    -- EXCEPT, because `given` has no index, and a join may be planned to read it once for each record.
    WHERE id = ANY (ARRAY(
        SELECT id FROM official_case
        WHERE day BETWEEN (SELECT min(day) FROM fresh) AND (SELECT max(day) FROM fresh)
        EXCEPT SELECT id FROM given WHERE is_held AND EXISTS (SELECT FROM fresh)
    ))
    GROUP BY 1, 2, 3
), pairs AS (
    SELECT day, notified_on, syndrome, sum(added) AS added, sum(stored) AS stored FROM (
        SELECT day, notified_on, syndrome, people AS added, 0 AS stored FROM fresh
        UNION ALL SELECT day, notified_on, syndrome, 0, people FROM held
    ) each_side
    GROUP BY 1, 2, 3 HAVING sum(added + stored) > 0
), weeks AS (
    SELECT greatest(sum(added), sum(stored)) AS compared,
        sum(added) FILTER (WHERE added = stored) AS matched,
        count(*) FILTER (WHERE added = stored) AS dates
    FROM pairs GROUP BY syndrome, date_trunc('week', coalesce(notified_on, day)::timestamp)
    HAVING sum(added) > 0 AND sum(stored) > 0
)
SELECT coalesce(sum(compared), 0)::bigint AS compared, coalesce(sum(matched), 0)::bigint AS matched,
    coalesce(sum(dates), 0)::bigint AS dates
FROM weeks;

-- name: count_lost_addresses
SELECT count(*) FROM given g WHERE is_held AND NOT is_same AND geom IS NULL
AND (SELECT c.geom IS NOT NULL AND c.placed_by IS NOT NULL FROM official_case c WHERE c.id = g.id);
