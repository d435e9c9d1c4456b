ALTER TABLE policies ADD COLUMN attacker_hash_rate TEXT NOT NULL DEFAULT 'diverted';
