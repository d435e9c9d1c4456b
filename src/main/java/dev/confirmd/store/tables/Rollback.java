package dev.confirmd.store.tables;

/**
 * A loss of data, or a possible one, that confirmd has found by itself and treats as a restore.
 *
 * @param restores how many restores it stands for. It is more than one if earlier restores, and the
 *     addresses that they skipped, may have been lost too.
 * @param skips how many skips of addresses it needs, which is one or more
 * @param cause a clause that tells the merchant what was found
 */
public record Rollback(int restores, long skips, String cause) {}
