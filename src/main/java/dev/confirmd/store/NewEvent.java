package dev.confirmd.store;

import dev.confirmd.payment.EventType;
import java.util.List;
import java.util.function.Supplier;

/**
 * An event that has no id or sequence yet.
 *
 * @param subject what it is about, such as a payment's id. Events of one subject are sent in order.
 * @param key what else sets it apart from the subject's other events of its type, such as a block
 * @param data writes a JSON object, when the event is stored
 * @param webhookIds where it is to be sent
 */
public record NewEvent(
    EventType type, String subject, String key, Supplier<String> data, List<String> webhookIds) {}
