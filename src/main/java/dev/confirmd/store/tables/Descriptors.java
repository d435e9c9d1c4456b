package dev.confirmd.store.tables;

import dev.confirmd.ledger.watch.DerivedScripts;
import dev.confirmd.ledger.watch.PackedScripts;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import java.nio.ByteBuffer;
import java.util.Optional;

/** The scripts that have been derived from each descriptor, and how far its addresses are used. */
public final class Descriptors {
  private static final int SCRIPTS_PER_ROW = 10_000;
  private static final String PROGRESS = "derived, next_unused, next_unpaid, skips_due, wallet_gap";
  private static final String UPSERT =
      "INSERT INTO descriptors (id, identity, %s) VALUES ((SELECT COALESCE(MAX(id), 0) + 1 FROM descriptors), :identity, %s) ON CONFLICT (identity) DO UPDATE SET %s RETURNING id"
          .formatted(PROGRESS, Sql.parameters(PROGRESS), Sql.replacing(PROGRESS));
  private static final String INSERT_SCRIPTS =
      Sql.insert("derived_scripts", "descriptor_id, first_index, script_bytes, scripts");

  private final Database database;

  Descriptors(Database database) {
    this.database = database;
  }

  /** How many of a descriptor's scripts are stored. */
  public int derivedCount(String identity) {
    return database
        .sql("SELECT derived FROM descriptors WHERE identity = :identity")
        .bind("identity", identity)
        .find(row -> row.getInt(1))
        .orElse(0);
  }

  /** All that is stored of a descriptor. */
  public Optional<DerivedScripts> find(String identity) {
    return database
        .sql("SELECT * FROM descriptors WHERE identity = :identity")
        .bind("identity", identity)
        .find(
            row ->
                new DerivedScripts(
                    identity,
                    0,
                    scripts(row.getLong("id"), row.getInt("derived")),
                    row.getInt("next_unused"),
                    row.getInt("next_unpaid"),
                    row.getInt("skips_due"),
                    row.getInt("wallet_gap")));
  }

  private PackedScripts scripts(long descriptorId, int count) {
    int each =
        database
            .sql("SELECT script_bytes FROM derived_scripts WHERE descriptor_id = :id LIMIT 1")
            .bind("id", descriptorId)
            .find(row -> row.getInt(1))
            .orElse(0);
    ByteBuffer all = ByteBuffer.allocate(count * each);
    database
        .sql("SELECT scripts FROM derived_scripts WHERE descriptor_id = :id ORDER BY first_index")
        .bind("id", descriptorId)
        .each(row -> all.put(row.getBytes(1)));
    if (all.hasRemaining()) {
      throw new IllegalStateException("stored scripts are missing: restore a backup");
    }
    return new PackedScripts(all.array(), each);
  }

  void save(DerivedScripts change) {
    PackedScripts scripts = change.scripts();
    long id =
        database
            .sql(UPSERT)
            .bind("identity", change.identity())
            .bind("derived", change.from() + scripts.size())
            .bind("next_unused", change.nextUnused())
            .bind("next_unpaid", change.nextUnpaid())
            .bind("skips_due", change.skipsDue())
            .bind("wallet_gap", change.walletGap())
            .number();
    for (int first = 0; first < scripts.size(); first += SCRIPTS_PER_ROW) {
      database
          .sql(INSERT_SCRIPTS)
          .bind("descriptor_id", id)
          .bind("first_index", change.from() + first)
          .bind("script_bytes", scripts.each())
          .bind("scripts", scripts.packed(first, Math.min(scripts.size(), first + SCRIPTS_PER_ROW)))
          .run();
    }
  }
}
