/** PostgreSQL 14 and later. */
@NullMarked
package io.afterimage.recorder.internal.dialect.postgresql;

import org.jspecify.annotations.NullMarked;
