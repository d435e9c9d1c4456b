package dev.confirmd.ledger.event;

/** The JSON object that an event carries. */
public sealed interface EventData permits EventData.Whole, PaymentText {
  String text();

  /** The same object with one more field at its end. The value is JSON. */
  EventData plus(String name, Object value);

  /** An object in one piece. */
  record Whole(String text) implements EventData {
    @Override
    public EventData plus(String name, Object value) {
      return new Whole(withField(text, name, value));
    }

    static String withField(String object, String name, Object value) {
      return object.substring(0, object.length() - 1) + ",\"" + name + "\":" + value + "}";
    }
  }
}
