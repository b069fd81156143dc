/** SQL text: tokens, the clauses of a statement, and new statements cut from the old. */
@NullMarked
package io.afterimage.recorder.internal.sql;

import org.jspecify.annotations.NullMarked;
