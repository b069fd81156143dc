/** Reads Hibernate's mappings. */
@NullMarked
package io.afterimage.jpa.internal.hibernate;

import org.jspecify.annotations.NullMarked;
