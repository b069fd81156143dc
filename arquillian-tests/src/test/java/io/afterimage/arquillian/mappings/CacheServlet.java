package io.afterimage.arquillian.mappings;

import io.afterimage.arquillian.app.Item;
import io.afterimage.arquillian.app.Resources;
import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Tells what JPA believes an item holds. */
@WebServlet("/amount")
public class CacheServlet extends HttpServlet {
    private static final long serialVersionUID = 1L;

    @Inject
    transient Resources resources;

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        long id = Long.parseLong(request.getQueryString());
        response.getWriter().print(resources.accounts.find(Item.class, id).amount());
    }
}
