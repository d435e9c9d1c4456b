/**
 * Finds what a bitcoin costs in a currency, from fixed rates or from the median of several sources.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.outbound.price;

import org.jspecify.annotations.NullMarked;
