/**
 * Tells a person what has happened, in sentences, by mail, ntfy or a chat hook. It sends from the
 * same queue as webhooks.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.outbound.notice;

import org.jspecify.annotations.NullMarked;
