package dev.confirmd.engine.watches;

import dev.confirmd.ledger.watch.DerivationListener;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs the progress of a long derivation, since the daemon is otherwise silent meanwhile. */
public final class DerivationLog implements DerivationListener {
  private static final Logger log = LoggerFactory.getLogger(DerivationLog.class);

  /** The number of scripts between log lines, which takes a few seconds to derive. */
  private static final int EVERY = 50_000;

  private final Runnable progress;
  private int saidWanted;
  private int saidDone;

  public DerivationLog(Runnable progress) {
    this.progress = progress;
  }

  @Override
  public void derived(int done, int wanted) {
    progress.run();
    boolean goesOn = wanted == saidWanted && done >= saidDone;
    if (goesOn ? done - saidDone >= EVERY : wanted - done >= EVERY) {
      log.info("Deriving a watch's addresses, which is done only once: {} of {}", done, wanted);
      saidWanted = wanted;
      saidDone = done;
    }
  }
}
