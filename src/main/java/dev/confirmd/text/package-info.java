/**
 * Parses values as people type them, and writes values as people read them.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.text;

import org.jspecify.annotations.NullMarked;
