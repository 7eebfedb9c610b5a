-- Acceptances that were revoked after the last acceptance.
SELECT entry_id, note FROM ledger
WHERE kind = 'acceptance' AND entry_id IN (
    SELECT revokes FROM ledger WHERE entry_id > (SELECT max(entry_id) FROM ledger WHERE kind = 'acceptance'))
ORDER BY entry_id
