-- That of its event or of any that waits behind it: 2 for a revocation, 1 for other bad news.
ALTER TABLE deliveries ADD COLUMN urgency INTEGER NOT NULL DEFAULT 0;
UPDATE deliveries SET urgency = (
  SELECT MAX(CASE
    WHEN events.type IN ('payment.revoked', 'invoice.revoked') THEN 2
    WHEN events.type IN ('payment.reorged', 'payment.double_spent', 'payment.dropped', 'invoice.reopened', 'node.lost') THEN 1
    ELSE 0 END)
  FROM deliveries later JOIN events USING (sequence)
  WHERE later.webhook_id = deliveries.webhook_id AND later.subject = deliveries.subject
    AND later.state = 'pending' AND later.sequence >= deliveries.sequence)
WHERE state = 'pending';

DROP INDEX deliveries_due;
CREATE INDEX deliveries_due ON deliveries (webhook_id, urgency, next_attempt_at, sequence) WHERE next_attempt_at IS NOT NULL;
