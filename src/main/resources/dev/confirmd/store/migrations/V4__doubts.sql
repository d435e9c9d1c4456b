-- Why its addresses may not be the wallet's, as names with commas between them. Null until a leader has worked them out.
ALTER TABLE watches ADD COLUMN doubts TEXT;
UPDATE watches SET doubts = '' WHERE identity LIKE 'addr(%';
CREATE INDEX watches_of_wallets ON watches (ordinal) WHERE identity NOT LIKE 'addr(%';

-- The older watch that gets the payments to its first address.
ALTER TABLE watches ADD COLUMN shadowed_by TEXT;
CREATE INDEX watches_shadowed ON watches (shadowed_by) WHERE shadowed_by IS NOT NULL;

-- Those of its watch when that was removed. Until then it has none of its own.
ALTER TABLE invoices ADD COLUMN doubts TEXT;
