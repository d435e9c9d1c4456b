/**
 * Internal. The life of a payment: observations and a time go in, changes and events come out. It
 * has no threads or clock, and reads what is stored only through {@link
 * dev.confirmd.payment.History}.
 */
@NullMarked
package dev.confirmd.payment;

import org.jspecify.annotations.NullMarked;
