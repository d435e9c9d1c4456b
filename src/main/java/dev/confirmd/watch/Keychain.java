package dev.confirmd.watch;

import dev.confirmd.bitcoin.Script;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One descriptor's scripts from index 0, as far as they have been derived. */
final class Keychain {
  private final Descriptor descriptor;
  private final List<Script> scripts = new ArrayList<>();
  private int saved;
  private int nextUnused;
  private int nextUnpaid;

  Keychain(Descriptor descriptor, Optional<Derived> stored) {
    this.descriptor = descriptor;
    stored.ifPresent(
        all -> {
          scripts.addAll(all.scripts());
          nextUnused = all.nextUnused();
          nextUnpaid = all.nextUnpaid();
        });
    saved = scripts.size();
  }

  /** Takes scripts that were derived elsewhere, so far as they go on from its own. */
  void offer(int from, List<Script> more) {
    if (from <= scripts.size() && from + more.size() > scripts.size()) {
      scripts.addAll(more.subList(scripts.size() - from, more.size()));
    }
  }

  /** The first scripts, derived now if they never were. */
  List<Script> first(int count) {
    if (count > scripts.size()) {
      scripts.addAll(descriptor.scripts(scripts.size(), count));
    }
    return scripts.subList(0, count);
  }

  int nextUnused() {
    return nextUnused;
  }

  int nextUnpaid() {
    return nextUnpaid;
  }

  /** Returns whether that is news. */
  boolean use(int index, boolean paid) {
    boolean news = index >= (paid ? nextUnpaid : nextUnused);
    nextUnused = Math.max(nextUnused, index + 1);
    nextUnpaid = paid ? Math.max(nextUnpaid, index + 1) : nextUnpaid;
    return news;
  }

  boolean hasUnsavedScripts() {
    return saved < scripts.size();
  }

  Derived takeUnsaved() {
    Derived unsaved =
        new Derived(
            descriptor.identity(),
            saved,
            List.copyOf(scripts.subList(saved, scripts.size())),
            nextUnused,
            nextUnpaid);
    saved = scripts.size();
    return unsaved;
  }
}
