-- Every night finds the area of every record. With a GiST index, one search took three times as
-- long among 5,000 areas as among 500. An SP-GiST index takes about as long in both.
DROP INDEX area_geom_idx;
CREATE INDEX ON area USING spgist (geom);
