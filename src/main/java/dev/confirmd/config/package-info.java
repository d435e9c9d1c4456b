/**
 * Internal. Reads the configuration file and the flags that override it. Every error names its
 * line.
 */
@NullMarked
package dev.confirmd.config;

import org.jspecify.annotations.NullMarked;
