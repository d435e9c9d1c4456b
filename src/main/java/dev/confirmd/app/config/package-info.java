/**
 * Reads the configuration file, and the flags that override it. Every error names its line.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app.config;

import org.jspecify.annotations.NullMarked;
