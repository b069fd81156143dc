package io.afterimage.arquillian.mappings;

import jakarta.persistence.DiscriminatorColumn;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Inheritance;
import jakarta.persistence.InheritanceType;
import jakarta.persistence.NamedQuery;
import jakarta.persistence.QueryHint;
import jakarta.persistence.Table;

/** A generated id, joined inheritance, and a cached query. */
@Entity
@Table(name = "product")
@Inheritance(strategy = InheritanceType.JOINED)
@DiscriminatorColumn(name = "kind")
@NamedQuery(
        name = "Product.untouched",
        query = "SELECT p FROM Product p WHERE p.id = :id AND p.amount = 100",
        hints = {
            @QueryHint(name = "eclipselink.query-results-cache", value = "true"),
            @QueryHint(name = "org.hibernate.cacheable", value = "true")
        })
public class Product extends Counted {
    @Id
    @GeneratedValue(strategy = GenerationType.AUTO)
    private Long id;

    public Long id() {
        return id;
    }
}
