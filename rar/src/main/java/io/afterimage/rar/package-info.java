/** The two classes that a server's configuration names. */
@NullMarked
package io.afterimage.rar;

import org.jspecify.annotations.NullMarked;
