package io.afterimage.arquillian.app;

import jakarta.annotation.Resource;
import jakarta.annotation.Resource.AuthenticationType;
import jakarta.enterprise.context.Dependent;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.UserTransaction;
import javax.sql.DataSource;

/** Injected by the container itself. What Arquillian injects into a test is only looked up. */
@Dependent
public class Resources {

    @PersistenceContext(unitName = "account")
    public EntityManager accounts;

    @PersistenceContext(unitName = "stock")
    public EntityManager stock;

    @Resource
    public UserTransaction user;

    @Resource(lookup = "jdbc/account", shareable = false)
    public DataSource unshared;

    /** A pool of one connection. */
    @Resource(lookup = "jdbc/account-single")
    public DataSource single;

    @Resource(lookup = "jdbc/secured")
    public DataSource containerSignOn;

    @Resource(lookup = "jdbc/stock", authenticationType = AuthenticationType.APPLICATION)
    public DataSource applicationSignOn;
}
