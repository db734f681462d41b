-- The evidence behind zones and signals, and clusters that were dismissed.

SELECT 1;
