MODULE = Authen::Libauth    PACKAGE = Authen::Libauth::Error

# The class is in XS so that raising an error opens no file: that could fail after chdir
# or chroot, or with no descriptor left.

FALLBACK: TRUE

void
code(SV *self)
  PPCODE:
    RETURN_VALUE(error_field(aTHX_ self, "code"));

void
status(SV *self)
  PPCODE:
    RETURN_VALUE(error_field(aTHX_ self, "status"));

void
message(SV *self)
  PPCODE:
    RETURN_VALUE(error_field(aTHX_ self, "message"));

void
file(SV *self)
  PPCODE:
    RETURN_VALUE(error_field(aTHX_ self, "file"));

void
line(SV *self)
  PPCODE:
    RETURN_VALUE(error_field(aTHX_ self, "line"));

void
as_string(SV *self, ...)
  OVERLOAD: \"\"
  PPCODE:
    self = sv_mortalcopy(self);
    RETURN_VALUE(sv_2mortal(newSVpvf("%" SVf " at %" SVf " line %" SVf ".\n",
                                     SVfARG(error_field(aTHX_ self, "message")),
                                     SVfARG(error_field(aTHX_ self, "file")),
                                     SVfARG(error_field(aTHX_ self, "line")))));
