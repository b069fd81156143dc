/** H2 2.2 and later. */
@NullMarked
package io.afterimage.recorder.internal.dialect.h2;

import org.jspecify.annotations.NullMarked;
