package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Row;
import jakarta.annotation.Resource;
import jakarta.ejb.Stateful;
import jakarta.ejb.TransactionManagement;
import jakarta.ejb.TransactionManagementType;
import jakarta.transaction.UserTransaction;

/** Keeps a JTA transaction of its own open from one call to the next. */
@Stateful
@TransactionManagement(TransactionManagementType.BEAN)
public class Conversation {

    @Resource
    UserTransaction jta;

    @GlobalTransactional
    public void open(Row row) throws Exception {
        jta.begin();
        row.add(-10);
    }

    public void close(Row row) throws Exception {
        row.add(-10);
        jta.commit();
    }
}
