/** The declarative services that tie Afterimage into Liberty. */
@NullMarked
package io.afterimage.liberty.internal;

import org.jspecify.annotations.NullMarked;
