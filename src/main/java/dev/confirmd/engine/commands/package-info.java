/**
 * Carries out a shop's commands on watches, invoices, rescans and deliveries, or says why one is
 * refused. It knows nothing of HTTP.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.engine.commands;

import org.jspecify.annotations.NullMarked;
