package dev.confirmd.app.leader;

import dev.confirmd.app.config.Config;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.node.sync.PeerStatus;
import dev.confirmd.text.Problem;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * This instance's current role: leader, standby, or without access to its data. Any thread may read
 * it.
 */
public final class Role {
  private static final Problem STARTING = Problem.passing("Starting");
  private static final Problem UNSURE = Problem.fault("The database has stopped answering");

  private final Config config;
  private volatile @Nullable Leadership leadership;
  private volatile Status idle;
  private volatile boolean readable;
  private volatile @Nullable Problem stall;
  private volatile List<Problem> warnings = List.of();

  public Role(Config config) {
    this.config = config;
    idle = idle(ChainBlock.root(config.network().genesis(), 0, Instant.EPOCH), STARTING);
  }

  public void lead(Leadership begun) {
    stall = null;
    warnings = List.of();
    leadership = begun;
    readable = false;
  }

  /** Becomes a standby, which can serve reads up to this tip. */
  void standBy(ChainBlock tip, Problem why) {
    idle = idle(tip, why);
    readable = true;
    leadership = null;
  }

  /** Stops serving both reads and commands. */
  void withdraw(Problem why) {
    idle = idle(status().tip(), why);
    readable = false;
    leadership = null;
  }

  /** Gives the reason that the leader's commit is hanging, or null if none is known. */
  void stalledBy(@Nullable Problem why) {
    stall = why;
  }

  /** Gives the problems of the database that a leader reports beside its own. */
  void warnOf(List<Problem> problems) {
    warnings = problems;
  }

  /** Whether this instance can read the data just now. */
  public boolean hasDatabase() {
    Leadership own = leadership;
    return own == null ? readable : own.isEntitled();
  }

  public Status status() {
    Leadership own = leadership;
    if (own == null) {
      return idle;
    }
    return own.isEntitled()
        ? own.status().plus(warnings)
        : idle(own.status().tip(), Objects.requireNonNullElse(stall, UNSURE));
  }

  /** False while the thread that owns the state is stuck. */
  public boolean isAlive() {
    Leadership own = leadership;
    return own == null || !own.isStuck();
  }

  /**
   * Throws a {@link Refusal} if the data is unavailable, so that requests do not wait for an
   * unreachable database.
   */
  public void requireReadable() {
    Status now = status();
    if (!now.leads() && !readable) {
      throw Refusal.unavailable(now.problems().get(0).text() + ".");
    }
  }

  public Commands commands() {
    Leadership own = leadership;
    if (own == null || !own.isEntitled()) {
      requireReadable();
      throw Refusal.unavailable(
          "This instance is a standby. Send changes to the leader, whose /readyz gives 200.");
    }
    return own.commands();
  }

  private Status idle(ChainBlock tip, Problem why) {
    List<PeerStatus> peers =
        config.nodes().peers().stream()
            .map(peer -> new PeerStatus(peer.toString(), false, null, null))
            .toList();
    return Status.idle(config.network(), config.rules(), tip, peers, why);
  }
}
