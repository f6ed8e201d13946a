SELECT day, kind, name, amount
FROM lake.nightly.facts
WHERE day = CAST(:run_date AS string) AND kind != 'order' AND amount >= :least
ORDER BY kind, name;
