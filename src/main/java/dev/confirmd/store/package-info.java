/**
 * Reads and writes the database and the data folder. All the SQL is here, and the schema is in this
 * package's migrations.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.store;

import org.jspecify.annotations.NullMarked;
