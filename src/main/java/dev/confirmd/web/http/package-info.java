/**
 * What both listeners share: the router, the query parser and the body reader. It also has the
 * public listener, on which {@code checkout} and {@code btcpay} are mounted without knowing of each
 * other.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.web.http;

import org.jspecify.annotations.NullMarked;
