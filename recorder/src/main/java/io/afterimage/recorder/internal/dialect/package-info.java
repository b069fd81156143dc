/** The interface behind which each kind of database stands. */
@NullMarked
package io.afterimage.recorder.internal.dialect;

import org.jspecify.annotations.NullMarked;
