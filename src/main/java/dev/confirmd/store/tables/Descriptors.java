package dev.confirmd.store.tables;

import dev.confirmd.ledger.watch.DerivedScripts;
import dev.confirmd.ledger.watch.PackedScripts;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The scripts that have been derived from each descriptor, and how far its addresses are used. */
public final class Descriptors {
  private static final int SCRIPTS_PER_ROW = 10_000;
  private static final String PROGRESS = "derived, next_unused, next_unpaid, skips_due, wallet_gap";
  private static final String UPSERT =
      "INSERT INTO descriptors (id, identity, %s) VALUES (%s, :identity, %s) ON CONFLICT (identity) DO UPDATE SET %s"
          .formatted(
              PROGRESS,
              Sql.nextNumber("descriptors", "id"),
              Sql.parameters(PROGRESS),
              Sql.replacing(PROGRESS));
  private static final String INSERT_SCRIPTS =
      Sql.insert("derived_scripts", "descriptor_id, first_index, script_bytes, scripts")
          .replace(":descriptor_id", "(SELECT id FROM descriptors WHERE identity = :identity)");

  /** One row of a descriptor's new scripts, which starts at this offset among them. */
  private record ScriptsRow(DerivedScripts change, int first) {}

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

  void save(List<DerivedScripts> changes) {
    database
        .sql(UPSERT)
        .batch(
            changes,
            (sql, change) ->
                sql.bind("identity", change.identity())
                    .bind("derived", change.from() + change.scripts().size())
                    .bind("next_unused", change.nextUnused())
                    .bind("next_unpaid", change.nextUnpaid())
                    .bind("skips_due", change.skipsDue())
                    .bind("wallet_gap", change.walletGap()));
    List<ScriptsRow> rows = new ArrayList<>();
    for (DerivedScripts change : changes) {
      for (int first = 0; first < change.scripts().size(); first += SCRIPTS_PER_ROW) {
        rows.add(new ScriptsRow(change, first));
      }
    }
    database
        .sql(INSERT_SCRIPTS)
        .batch(
            rows,
            (sql, row) -> {
              PackedScripts scripts = row.change().scripts();
              sql.bind("identity", row.change().identity())
                  .bind("first_index", row.change().from() + row.first())
                  .bind("script_bytes", scripts.each())
                  .bind(
                      "scripts",
                      scripts.packed(
                          row.first(), Math.min(scripts.size(), row.first() + SCRIPTS_PER_ROW)));
            });
  }
}
