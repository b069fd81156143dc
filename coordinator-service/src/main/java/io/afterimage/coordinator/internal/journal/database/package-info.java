/** The journal in PostgreSQL or MariaDB, shared by an active coordinator and its standbys. */
@NullMarked
package io.afterimage.coordinator.internal.journal.database;

import org.jspecify.annotations.NullMarked;
