/** Internal. The Prometheus metrics. The number of series is bounded, whatever the traffic. */
@NullMarked
package dev.confirmd.metrics;

import org.jspecify.annotations.NullMarked;
