/**
 * The ways in: the operator's {@code api} with its {@code metrics} and {@code export}, the
 * customers' {@code checkout}, and {@code btcpay} for shops' plugins. They share {@code http}. A
 * route reads the store or passes a command to the engine, and decides nothing about a payment.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.web;

import org.jspecify.annotations.NullMarked;
