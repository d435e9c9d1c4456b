package dev.confirmd.store;

import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;

/** Every policy that a leader was ever configured with. */
public final class Policies {
  private final Database sql;

  Policies(Database sql) {
    this.sql = sql;
  }

  Map<String, Policy> merge(Map<String, Policy> configured) {
    configured.forEach(
        (name, policy) ->
            sql.execute(
                """
        INSERT INTO policies (name, attacker_share, max_risk, max_loss_sats, min_confirmations, model,
                  attacker_hash_rate)
        VALUES (?, ?, ?, ?, ?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET attacker_share = excluded.attacker_share,
          max_risk = excluded.max_risk, max_loss_sats = excluded.max_loss_sats,
          min_confirmations = excluded.min_confirmations, model = excluded.model,
                  attacker_hash_rate = excluded.attacker_hash_rate
        """,
                name,
                policy.attackerShare(),
                policy.maxRisk(),
                policy.maxLossSats().isPresent() ? policy.maxLossSats().getAsLong() : null,
                policy.minConfirmations(),
                policy.model().id(),
                policy.attackerHashRate().id()));
    return all();
  }

  public Map<String, Policy> all() {
    return Map.copyOf(
        sql.map("SELECT * FROM policies", row -> row.getString("name"), Policies::read));
  }

  private static Policy read(ResultSet row) throws SQLException {
    Policy policy =
        Policy.defaults()
            .withAttackerShare(row.getDouble("attacker_share"))
            .withMaxRisk(row.getDouble("max_risk"))
            .withMinConfirmations(row.getInt("min_confirmations"))
            .withModel(Model.valueOf(row.getString("model").toUpperCase(Locale.ROOT)))
            .withAttackerHashRate(
                AttackerHashRate.valueOf(
                    row.getString("attacker_hash_rate").toUpperCase(Locale.ROOT)));
    return row.getObject("max_loss_sats") == null
        ? policy
        : policy.withMaxLossSats(row.getLong("max_loss_sats"));
  }
}
