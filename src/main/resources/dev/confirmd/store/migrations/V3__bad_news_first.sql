-- That of its event or of any that waits behind it: 2 for a revocation, 1 for other bad news.
ALTER TABLE deliveries ADD COLUMN urgency INTEGER NOT NULL DEFAULT 0;
UPDATE deliveries SET urgency = CASE WHEN deliveries.sequence <= bad.last_revocation THEN 2 ELSE 1 END
FROM (
  SELECT webhook_id, events.subject, MAX(sequence) AS last_bad_news,
    MAX(CASE WHEN type IN ('payment.revoked', 'invoice.revoked') THEN sequence END) AS last_revocation
  FROM deliveries JOIN events USING (sequence)
  WHERE state = 'pending' AND type IN ('payment.revoked', 'invoice.revoked', 'payment.reorged',
    'payment.double_spent', 'payment.dropped', 'invoice.reopened', 'node.lost')
  GROUP BY webhook_id, events.subject) AS bad
WHERE deliveries.webhook_id = bad.webhook_id AND deliveries.subject = bad.subject
  AND deliveries.state = 'pending' AND deliveries.sequence <= bad.last_bad_news;

DROP INDEX deliveries_due;
CREATE INDEX deliveries_due ON deliveries (webhook_id, urgency, next_attempt_at, sequence) WHERE next_attempt_at IS NOT NULL;
