/**
 * Speaks the part of BTCPay Server's Greenfield API that shop plugins use. It only translates: its
 * invoices, verdicts and deliveries are the ordinary ones.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.web.btcpay;

import org.jspecify.annotations.NullMarked;
