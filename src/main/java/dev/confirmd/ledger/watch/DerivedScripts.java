package dev.confirmd.ledger.watch;

/**
 * A run of one descriptor's scripts, and how far its addresses are used. It is kept by descriptor,
 * not by watch, so a watch that is renamed or added again keeps its progress.
 *
 * @param from the index of the first of these scripts
 * @param nextUnused one past the last address that was paid or issued
 * @param nextUnpaid one past the last address that was paid
 * @param skipsDue how many restores may have lost invoices with addresses past {@code nextUnused}
 * @param walletGap the gap limit that the wallet needs since addresses were skipped, or 0
 */
public record DerivedScripts(
    String identity,
    int from,
    PackedScripts scripts,
    int nextUnused,
    int nextUnpaid,
    int skipsDue,
    int walletGap) {}
