/**
 * Reports to Prometheus. The number of series is bounded, whatever the traffic.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.web.metrics;

import org.jspecify.annotations.NullMarked;
