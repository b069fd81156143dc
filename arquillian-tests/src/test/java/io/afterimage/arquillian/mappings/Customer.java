package io.afterimage.arquillian.mappings;

import jakarta.persistence.CollectionTable;
import jakarta.persistence.Column;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.JoinTable;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.NamedQuery;
import jakarta.persistence.QueryHint;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A text id, a version, a join table, a collection table without a key, and a cached query. */
@Entity
@Table(name = "customer")
@NamedQuery(
        name = "Customer.untouched",
        query = "SELECT c FROM Customer c WHERE c.name = :name AND c.amount = 100",
        hints = {
            @QueryHint(name = "eclipselink.query-results-cache", value = "true"),
            @QueryHint(name = "org.hibernate.cacheable", value = "true")
        })
public class Customer extends Counted {
    @Id
    private String name;

    @Version
    private int version;

    @ManyToMany
    @JoinTable(
            name = "wish",
            joinColumns = @JoinColumn(name = "customer_name"),
            inverseJoinColumns = @JoinColumn(name = "product_id"))
    private Set<Product> wishes = new HashSet<>();

    @ElementCollection
    @CollectionTable(name = "phone", joinColumns = @JoinColumn(name = "customer_name"))
    @Column(name = "digits")
    private List<String> phones = new ArrayList<>();

    protected Customer() {}

    public Customer(String name) {
        this.name = name;
    }

    public int version() {
        return version;
    }

    public Set<Product> wishes() {
        return wishes;
    }

    public List<String> phones() {
        return phones;
    }
}
