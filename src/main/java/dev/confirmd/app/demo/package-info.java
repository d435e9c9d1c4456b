/**
 * Runs {@code confirmd demo}, with a small node on loopback that speaks real P2P, and a webhook
 * receiver. The tests share those two.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app.demo;

import org.jspecify.annotations.NullMarked;
