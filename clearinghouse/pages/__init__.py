"""What the admin's and the portal's pages are made of. A view returns data, and the templates lay it out."""
