package dev.confirmd.node.sync;

/**
 * Advice to the operator about a node's settings. A {@code peer} argument is the subject of the
 * sentence.
 */
final class NodeAdvice {
  private static final String GIVE_MEMPOOL =
      "confirmd the mempool permission in bitcoin.conf (whitelist=mempool@ its address)";
  private static final String ONLY_ONCE_MINED =
      ", so payments made while confirmd was away show only once mined. Give ";

  private NodeAdvice() {}

  static String blocksOnly(String peer) {
    return peer
        + " takes no unconfirmed transactions, so payments show only once mined. Take blocksonly out of its bitcoin.conf";
  }

  static String hangsUpOnMempool(String peer) {
    return peer + " hung up when asked for its mempool" + ONLY_ONCE_MINED + GIVE_MEMPOOL;
  }

  static String ignoresMempool(String peer) {
    return peer + " ignores the request for its mempool" + ONLY_ONCE_MINED + GIVE_MEMPOOL;
  }

  static String listsNoMempool(String peer) {
    return peer
        + " listed nothing when asked for its mempool. Either that is empty, or the node ignores the request: then give "
        + GIVE_MEMPOOL;
  }

  /**
   * Explains why no peer serves an old block, and how to fix that.
   *
   * @param pruned whether all the peers say that they are pruned
   */
  static String keepsOldBlocks(boolean pruned) {
    return pruned
        ? "it has probably been pruned, unless the node is still checking an assumeutxo snapshot. Add a peer that has it, or allow a pruned node to serve all that it has (whitelist=noban@ confirmd's address)"
        : "the node has probably reached its maxuploadtarget. Give confirmd the download permission in bitcoin.conf (whitelist=download@ its address), or add a peer that gives it";
  }
}
