package dev.confirmd.app.setup;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.node.sync.PeerCheck;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.outbound.notice.Message;
import dev.confirmd.risk.Plan;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Fields;
import dev.confirmd.text.Parse;
import dev.confirmd.web.api.SetupServer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Answers the set-up page's requests.
 *
 * @param fixed the answers that the command line has given, and that would override the file
 * @param failure why the daemon did not start with the last answers, or null
 */
record SetupSteps(
    Path file,
    FirstConfig.Host host,
    Map<Question, String> fixed,
    boolean hasData,
    @Nullable String failure)
    implements SetupServer.Steps {
  private static final List<Integer> SHOWN_DEPTHS = List.of(3, 6, 10, 20);

  /** Takes a request's answers, and keeps what the interview says of them. */
  private record RequestAnswers(Fields fields, Map<Question, String> fixed, ArrayNode said)
      implements Answers {
    @Override
    public <T> T get(Question question, String usual, Function<String, T> parser) {
      return Parse.named(question.key(), given(question).orElse(usual), parser);
    }

    @Override
    public boolean has(Question question) {
      return given(question).isPresent();
    }

    private Optional<String> given(Question question) {
      return Optional.ofNullable(fixed.get(question))
          .or(
              () ->
                  question == Question.WALLET
                      ? fields.document(question.key(), Function.identity())
                      : fields.get(question.key(), Function.identity()))
          .filter(text -> !text.isEmpty());
    }

    @Override
    public void say(String line) {
      said.add(line.strip());
    }
  }

  private static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  private Interview interview(Fields answers, ObjectNode reply) {
    return new Interview(new RequestAnswers(answers, fixed, reply.putArray("notes")), host);
  }

  @Override
  public List<String> keys() {
    return Arrays.stream(Question.values()).map(Question::key).toList();
  }

  @Override
  public JsonNode describe() {
    ObjectNode json =
        object()
            .put("file", file.toAbsolutePath().toString())
            .put("has_data", hasData)
            .put("failure", failure)
            .put("checkout_listen", host.checkoutListen().toString());
    ObjectNode given = json.putObject("fixed");
    fixed.forEach((question, answer) -> given.put(question.key(), answer));
    ArrayNode networks = json.putArray("networks");
    Arrays.stream(Network.values())
        .forEach(
            network -> networks.addObject().put("id", network.id()).put("port", network.port()));
    ArrayNode policies = json.putArray("policies");
    for (SuggestedPolicy suggested : SuggestedPolicy.values()) {
      Policy policy = suggested.policy();
      Plan plan = suggested.plan();
      ArrayNode limits =
          policies
              .addObject()
              .put("id", suggested.id())
              .put("attacker_share", policy.attackerShare())
              .put("max_risk", policy.maxRisk())
              .put("mean_seconds", Math.round(plan.meanWaitSeconds()))
              .put("p90_seconds", Math.round(plan.forecast().p90Seconds()))
              .putArray("limits");
      SHOWN_DEPTHS.forEach(
          depth ->
              limits
                  .addObject()
                  .put("confirmations", depth)
                  .put("sats", policy.releasableSats(depth)));
    }
    return json;
  }

  @Override
  public JsonNode tryNode(Fields answers) {
    ObjectNode json = object();
    Interview interview = interview(answers, json);
    FirstConfig.Node node = interview.node(interview.network());
    PeerCheck.Result result = PeerCheck.of(node.network(), node.peer(), node.proxy(), false);
    result.warnings().forEach(json.withArrayProperty("notes")::add);
    return json.put("reached", result.reached()).put("summary", result.summary());
  }

  @Override
  public JsonNode readWallet(Fields answers) {
    ObjectNode json = object();
    Interview interview = interview(answers, json);
    FirstConfig.Wallet wallet = interview.wallet(interview.network());
    return json.put("confirmed", wallet.firstAddress() != null)
        .put("next_index", wallet.nextIndex());
  }

  @Override
  public JsonNode testNotice(Fields answers) {
    ObjectNode json = object();
    FirstNotice notice =
        interview(answers, json)
            .notice()
            .orElseThrow(
                () -> answers.fault("there is no notice to test: give ntfy, slack or smtp"));
    Reply reply = notice.destination().send(Message.testOf(notice.id()));
    return json.put("delivered", reply.delivered()).put("outcome", reply.outcome());
  }

  @Override
  public JsonNode finish(Fields answers) {
    ObjectNode json = object();
    FirstConfig config = interview(answers, json).whole();
    config.writeTo(file);
    ObjectNode plugin = json.putObject("plugin_settings");
    config.pluginSettings().forEach(plugin::put);
    return json.put(
        "webhook_secret", config.webhook() == null ? null : config.webhookSecret().reveal());
  }
}
