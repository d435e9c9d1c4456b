/**
 * Internal. A small node on loopback that speaks real P2P, a webhook receiver, and the story that
 * {@code confirmd demo} tells with them. The tests share the node and the receiver.
 */
@NullMarked
package dev.confirmd.demo;

import org.jspecify.annotations.NullMarked;
