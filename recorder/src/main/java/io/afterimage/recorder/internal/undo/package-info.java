/** The undo table, its format, and putting rows back. */
@NullMarked
package io.afterimage.recorder.internal.undo;

import org.jspecify.annotations.NullMarked;
