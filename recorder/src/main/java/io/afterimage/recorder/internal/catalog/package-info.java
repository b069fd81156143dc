/** What a dialect tells of tables and rows, and the cache of it. */
@NullMarked
package io.afterimage.recorder.internal.catalog;

import org.jspecify.annotations.NullMarked;
