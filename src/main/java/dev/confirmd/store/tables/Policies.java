package dev.confirmd.store.tables;

import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Map;

/** Every policy that a leader was ever configured with. */
public final class Policies {
  private static final String COLUMNS =
      "attacker_share, max_risk, max_loss_sats, min_confirmations, model, attacker_hash_rate, deter_share, deter_margin";

  private final Database database;

  public Policies(Database database) {
    this.database = database;
  }

  /** Stores the configured policies, and returns them with those that are no longer configured. */
  public Map<String, Policy> merge(Map<String, Policy> configured) {
    database
        .sql(
            Sql.insert("policies", "name, " + COLUMNS)
                + " ON CONFLICT (name) DO UPDATE SET "
                + Sql.replacing(COLUMNS))
        .batch(
            configured.entrySet(),
            (sql, named) -> bind(sql.bind("name", named.getKey()), named.getValue()));
    return all();
  }

  public Map<String, Policy> all() {
    return Map.copyOf(
        database.sql("SELECT * FROM policies").map(row -> row.getString("name"), Policies::read));
  }

  private static void bind(Sql sql, Policy policy) {
    sql.bind("attacker_share", policy.attackerShare())
        .bind("max_risk", policy.maxRisk())
        .bind(
            "max_loss_sats",
            policy.maxLossSats().isPresent() ? policy.maxLossSats().getAsLong() : null)
        .bind("min_confirmations", policy.minConfirmations())
        .bind("model", policy.model())
        .bind("attacker_hash_rate", policy.attackerHashRate())
        .bind(
            "deter_share",
            policy.deterShare().isPresent() ? policy.deterShare().getAsDouble() : null)
        .bind("deter_margin", policy.deterMargin());
  }

  private static Policy read(ResultSet row) throws SQLException {
    Policy policy =
        Policy.defaults()
            .withAttackerShare(row.getDouble("attacker_share"))
            .withMaxRisk(row.getDouble("max_risk"))
            .withMinConfirmations(row.getInt("min_confirmations"))
            .withModel(Columns.constant(row, "model", Model.class))
            .withAttackerHashRate(
                Columns.constant(row, "attacker_hash_rate", AttackerHashRate.class))
            .withDeterMargin(row.getDouble("deter_margin"));
    if (row.getObject("deter_share") != null) {
      policy = policy.withDeterShare(row.getDouble("deter_share"));
    }
    return row.getObject("max_loss_sats") == null
        ? policy
        : policy.withMaxLossSats(row.getLong("max_loss_sats"));
  }
}
