#define PERL_NO_GET_CONTEXT
#include "EXTERN.h"
#include "perl.h"
#include "XSUB.h"

#include <libauth.h>

#include "xs/error.h"
#include "xs/convert.h"
#include "xs/options.h"
#include "xs/object.h"
#include "xs/lookup.h"

OBJECT_KIND(libauth_handshake, libauth_handshake_free, "Authen::Libauth::Handshake");
OBJECT_KIND(libauth_gma_authenticator, libauth_gma_authenticator_free,
            "Authen::Libauth::GMA::Authenticator");

MODULE = Authen::Libauth    PACKAGE = Authen::Libauth

PROTOTYPES: DISABLE

const char *
version()
  CODE:
    RETVAL = libauth_version();
  OUTPUT:
    RETVAL

INCLUDE: xs/handshake.xs

INCLUDE: xs/haver.xs

INCLUDE: xs/gma.xs

INCLUDE: xs/gma_authenticator.xs

# Keep this last: the xsubpp of Perl 5.36 applies OVERLOAD to the last package that it saw.

INCLUDE: xs/error.xs
